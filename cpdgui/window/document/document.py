"""One open recording: its review, selection and settings. Widgets read it and hear its signals."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from core.annotations.model import Action, Edit, Status
from core.annotations.run import Run
from core.annotations.schemes import BUILTIN_SCHEMES, Scheme, builtin_scheme
from core.channels.applying import set_up_errors
from core.channels.setup import SETUP_SETTINGS, ChannelSetup, as_read
from core.detection.scope.resolving import Scope
from core.detection.settings import Settings
from core.display.inspection.zones import Zones
from core.display.pyramid import Trace
from core.display.short_names import short_names, with_names_replaced
from core.display.text import TimeText
from core.errors import CpdError
from core.exchange.export import Export, Origin, Writer
from core.exchange.merging import Merge
from core.project.channel_setup import CHANNEL_SETUP, edit_setup, following, saved_setup
from core.project.file import EditRecord
from core.recording.domain import DOMAIN, Domain, domain_of
from core.recording.model import Channel, Role
from cpdgui.window.document.layers import Layers
from cpdgui.window.document.loading import DrawableRecording, Loaded
from cpdgui.window.document.runs import Runs
from cpdgui.window.document.time_view import TimeView
from cpdgui.window.widgets.workers import Worker


class Document(Runs):
    """The state of one open recording, which saves every change to its project."""

    page_turned_to = Signal(object)
    """The mark that a person has stepped to on an EEG page."""
    channels_changed = Signal()
    setup_changed = Signal()
    """Another channel table. The `recording` stays until a `successor` replaces this document."""
    traces_changed = Signal()
    """More of a long recording's pyramids can be drawn."""
    settings_changed = Signal()
    scope_changed = Signal()
    """Another condition or adjustment has been worked out."""
    scheme_changed = Signal()
    domain_changed = Signal()
    time_text_changed = Signal()
    zones_changed = Signal()
    hinted = Signal(str)
    """A passing remark for the status bar."""
    noted = Signal(str)
    """A remark for the banner, which is no problem but must not pass unseen."""
    state_changed = Signal()
    """Something that a command's `enabled` or `checked` may depend on."""
    closing = Signal()
    """The last chance to `save` something."""

    def __init__(self, loaded: Loaded, parent: QObject) -> None:
        super().__init__(loaded, parent)
        project, recording = loaded.opened.project, loaded.opened.recording
        self.review.on_edit = self._edited
        self.history = list(project.history)
        state = self.review.state
        self.warnings = loaded.warnings
        self.imprint = project.imprint
        """As it was at opening. It knows the marks that have lost their samples."""
        self.recording = recording
        self.setup = saved_setup(state)
        self.domain = domain_of(recording, state)
        self.short_names = short_names([channel.name for channel in recording.channels])
        self._opened = loaded.opened
        self.has_new_channels = False
        """Whether it succeeds a document that had fewer."""
        self.traces = {trace.channel.name: trace for trace in loaded.traces}
        self.build = loaded.build
        self.settings = loaded.settings
        self.scope, self.layers = Scope(()), Layers()
        self.view = TimeView(recording.duration, recording.time.period, self)
        first_view = self.build.first_view if self.build else (0.0, recording.duration)
        self.view.show(*state.get("view", first_view))
        self.time_text = TimeText(recording, state.get("clock", recording.duration > 600))
        self.focused_channel: Channel | None = None
        zones = state.get("zones")
        self.zones = Zones(**zones) if zones and zones["channel"] in self.traces else None

        filled = [trace.channel for trace in loaded.traces if _worth_showing(trace)]
        filled += [each for each in recording.channels if each.bad]
        self.shown = self._known(state.get("shown", [channel.name for channel in filled]))
        self.used = self._known(state.get("used", [channel.name for channel in recording.signals]))

        if "scheme" not in state:
            # Nothing is written until the recording is shown, which may yet be cancelled.
            state["scheme"] = self.scheme.to_dict()
            self.saver.queue({"scheme": state["scheme"]})
        if DOMAIN not in state:
            state[DOMAIN] = self.domain.value
            self.saver.queue({DOMAIN: state[DOMAIN]})

    @property
    def bad(self) -> frozenset[str]:
        """The names of the channels that the channel table or a sidecar marks as bad."""
        stated = (each.name for each in as_read(self.recording).channels if each.bad)
        setup = self.setup
        return setup.bad | {setup.name(key) for key in stated if setup.row(key).bad is None}

    @property
    def has_chosen_settings(self) -> bool:
        return "settings" in self.review.state

    def selected_segments(self, channel: str | None) -> list[tuple[float, float]]:
        """The segment before, then the one that starts at the selected mark or was clicked."""
        selected, duration, marks = (
            self.selected,
            self.view.duration,
            self.marks.for_channel(channel),
        )
        if selected and not (selected.limited and channel and channel not in selected.channels):
            start, stop = marks.without_jobs().neighbours(selected, duration)
            return [(start, selected.time), (selected.time, stop)]
        time = selected.time if selected else self.clicked_time
        if time is None:
            return []
        start, stop = marks.segments(time, time, duration)[-1]
        return [(marks.segments(start, start, duration)[0][0], start), (start, stop)]

    @property
    def settings_in_use(self) -> Settings:
        usual = self.used == [channel.name for channel in self.recording.signals]
        channels = None if usual else self.used or None
        return self.settings.replace(channels=channels, **self.setup.settings)

    def shortened(self, text: str) -> str:
        """A channel's name, or a sentence, without what the long names have in common."""
        return with_names_replaced(text, self.short_names)

    def set_setup(self, setup: ChannelSetup) -> None:
        """One edit, which renames the marks' channels too."""
        edit_setup(self.review, setup)

    def take_setup(self, setup: ChannelSetup) -> bool:
        """Set a preset's setup if it suits the recording, and say whether it is another."""
        errors = set_up_errors(self.recording, setup)
        for key in errors.keys() - set_up_errors(self.recording, self.setup).keys():
            raise errors[key]
        differs = setup.settings != self.setup.settings
        self.set_setup(setup)
        return differs

    def return_to(self, run: Run) -> None:
        self.show_run(run, self.step_of(run))
        self.use_values(run.given)

    def use_values(self, values: Mapping[str, Any]) -> None:
        """Take a preset's or a run's settings, with those of its channels that are here."""
        settings = Settings(**values)
        if used := self._known(settings["channels"] or ()):
            self.set_channels(self.shown, used)
        self.set_settings(settings.replace(channels=None, span=None))

    def set_zones(self, zones: Zones | None) -> None:
        self.zones = zones
        self._save({"zones": zones and asdict(zones)})
        self.zones_changed.emit()

    def set_channels(self, shown: Iterable[str], used: Iterable[str]) -> None:
        self.shown, self.used = self._known(shown), self._known(used)
        self._save({"shown": self.shown, "used": self.used})
        self.channels_changed.emit()

    def set_settings(self, settings: Settings) -> None:
        """The channel table is kept apart, so that going back to a run does not undo it."""
        settings = settings.replace(**dict.fromkeys(SETUP_SETTINGS))
        if settings != self.settings:
            self.settings = settings
            self._save({"settings": settings.given})
            self.settings_changed.emit()

    def set_scope(self, scope: Scope) -> None:
        self.scope = scope
        self.set_layers(Layers())
        self.scope_changed.emit()
        self.state_changed.emit()

    def set_layers(self, layers: Layers) -> None:
        self.layers = layers
        self.traces_changed.emit()

    def counted(self, channel: Channel) -> Channel:
        """The channel without the time that the condition leaves out."""
        return self.scope.condition.applied_to(channel) if self.scope.condition else channel

    def set_scheme(self, scheme: Scheme, renames: Mapping[str, str] | None = None) -> None:
        """One edit, which renames the marks' labels too."""
        if scheme != self.scheme or any(old != new for old, new in (renames or {}).items()):
            self.review.set_scheme(scheme, renames)

    def suggest_scheme(self, name: str) -> None:
        """Follow a preset to its built-in labels, unless the person has labels of their own."""
        if name in BUILTIN_SCHEMES and self.scheme in map(builtin_scheme, BUILTIN_SCHEMES):
            self._save({"scheme": builtin_scheme(name).to_dict()})
            self._follow_scheme()
            self._marks_changed()

    def set_domain(self, domain: Domain) -> None:
        if domain is not self.domain:
            self.domain = domain
            self._save({DOMAIN: domain.value})
            self.domain_changed.emit()
            self.state_changed.emit()

    def set_clock(self, clock: bool) -> None:
        self.time_text = TimeText(self.recording, clock)
        self._save({"clock": clock})
        self.time_text_changed.emit()

    def import_annotations(self, merge: Merge) -> None:
        """Make a planned import, as one edit."""
        if entries := merge.apply(self.review, self.review.state):
            self._save(entries)

    def on_sample(self, time: float) -> float:
        """The nearest sample's time, or `time` itself in a gap, where repairs are often made."""
        base = self.recording.time
        time = min(max(time, 0.0), self.recording.duration)
        in_gap = int(base.index_from(time)) in base.gap_ends or time > base.last + 2 * base.period
        nearest = float(base.time_at(base.nearest(time)))
        return time if in_gap and abs(nearest - time) > self.view.span / 200 else nearest

    def export(self, statuses: Iterable[Status]) -> Export:
        wanted = set(statuses)
        chosen = [each for each in self.marks.annotations if each.status in wanted]
        settings = {run.id: run.settings for run in self.runs.values()}
        edits = [record.edit for record in self.history]
        origin = Origin(
            Writer.PROJECT, self.marks.annotations, edits, dict(self.review.state), [*self.runs]
        )
        return Export(self.recording, chosen, settings, origin=origin)

    def close(self) -> None:
        self._wind_up()
        self._is_closed = True
        self.saver.close()
        self.recording.close()

    def successor(self, drawable: DrawableRecording, parent: QObject) -> "Document":
        """End this document, and hand its project and its open file to one with other channels."""
        self._wind_up()
        project = replace(self._opened.project, runs=self.runs, history=self.history)
        opened = replace(self._opened, recording=drawable.recording, project=project)
        kept = self.scheme, self.settings, self.warnings
        loaded = Loaded(opened, self.review, self.saver, drawable.traces, *kept, drawable.build)
        document = Document(loaded, parent)
        document.has_new_channels = len(drawable.traces) > len(self.traces)
        return document

    def _wind_up(self) -> None:
        self.withdraw_early()
        self.closing.emit()
        for worker in self.findChildren(Worker):
            worker.cancel()
        self._once_drawn.stop()
        self.review.state["view"] = view = (self.view.start, self.view.stop)
        self.saver.save({"view": view})

    def _known(self, names: Iterable[str]) -> list[str]:
        wanted = set(names)
        return [name for name in self.traces if name in wanted]

    def _edited(self, action: Action, edit: Edit) -> None:
        self.history.append(EditRecord(action, edit, self.review.author))
        self._write_once_drawn(self.history[-1])
        if "scheme" in edit.state_after:
            self._follow_scheme()
        if CHANNEL_SETUP in edit.state_after:
            self._follow_setup()
        self._marks_changed()
        self.saving_changed.emit()
        if edit.state_after:
            self.state_changed.emit()

    def _follow_setup(self) -> None:
        old, self.setup = self.setup, saved_setup(self.review.state)
        entries, runs = following(self.review.state, self.runs.values(), old, self.setup)
        self._save(entries)
        self.saver.queue(*runs)
        self.runs |= {run.id: run for run in runs}
        if "settings" in entries:
            with suppress(CpdError):  # Those of another version were reset at opening.
                self.settings = Settings(**entries["settings"])
        if runs and (shown := self.review.run):
            self.review.show(self.runs[shown.id], self.review.step)
        self.setup_changed.emit()

    def _follow_scheme(self) -> None:
        self.scheme = Scheme.from_dict(self.review.state["scheme"])
        self.scheme_changed.emit()


def _worth_showing(trace: Trace) -> bool:
    role, limits = trace.channel.role, trace.limits
    return role is Role.SIGNAL or (role is Role.LABEL and not (limits and limits[0] == limits[1]))
