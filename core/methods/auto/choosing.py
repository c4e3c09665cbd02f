"""Picks or merges the automatic method's views, from the signal alone."""

import math
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial

from core.methods.auto.assembly import analysis_of
from core.methods.auto.choices import LEVEL, SHAPE, SPECTRUM, AutoChoices
from core.methods.auto.cycles import swings_of
from core.methods.auto.cyclic import Linker, follows_shapes, over_swings, shapes_change
from core.methods.auto.ensemble import ensemble, muted
from core.methods.auto.excerpts import excerpts_of
from core.methods.auto.features import Aspect, BlockFeature
from core.methods.auto.fitting import CROWDED
from core.methods.auto.floods import Steps
from core.methods.auto.linking import links_by_row
from core.methods.auto.scales import Scale, best_scale
from core.methods.auto.survey import Survey
from core.methods.auto.texture_features import textures_of
from core.methods.auto.thinning import is_plain, with_drifts_whole, without_faint_changes
from core.methods.auto.tones import tones_of
from core.methods.auto.view import View
from core.methods.base import Analysis
from core.parallel import in_advance, taking_turns
from core.parameters import Options
from core.preprocessing.average import Blocks
from core.progress import Progress

_TO_A_BLOCK = 6
"""Changes of a flood, so many that they average out."""
_FEWEST_BLOCKS = 60
_SHORT = 20_000
"""Blocks. An array operation on so few takes some microseconds."""


def best_view(survey: Survey, options: Options, progress: Progress) -> Analysis:
    """The view of level and spread, unless the signal swings or that view floods."""
    chooser = _Chooser(survey, options, progress.part(0, 0.1))
    view = chooser.choices.view
    scales = survey.scales[:1] if view in (SHAPE, SPECTRUM) else survey.scales
    short = len(scales[-1].centres) < _SHORT
    with taking_turns(short), chooser.linking() as links:
        overview, best = chooser.scales(scales, progress.part(0.1, 0.6, "Choosing a time scale"))
        fine = chooser.view_at(best, progress.part(0.6, 0.7, "Choosing a model"))
        level = chooser.finished(fine, progress.aside())
        if view in (LEVEL, SPECTRUM):
            return level
        meter = progress.part(0.7, 1, "Comparing shapes")
        return chooser.instead_of(level, fine, overview, links, meter)


class _Chooser:
    """Makes the views of one recording under one set of options."""

    def __init__(self, survey: Survey, options: Options, progress: Progress) -> None:
        self._survey, self._options = survey, options
        self.choices = AutoChoices.from_options(options)
        self._excerpts = excerpts_of(survey.channels, survey.scales[-1], progress)
        self._swings = swings_of(self._excerpts)

    def linking(self) -> AbstractContextManager[Linker]:
        """Links depend on no scale, so where they will probably be needed they begin at once."""
        swings, choices, size = self._swings, self.choices, int(self._survey.scales[0].edges[-1])
        cycles = size / swings.period if swings.period else math.inf
        likely = choices.view not in (LEVEL, SPECTRUM) and follows_shapes(swings, choices, cycles)
        return in_advance(partial(links_by_row, self._excerpts, swings, choices, size), likely)

    def scales(self, candidates: list[Blocks], progress: Progress) -> tuple[Scale, Scale]:
        """The first of the candidates, and the best."""
        return best_scale(candidates, self._textures, self.choices, progress)

    def view_at(self, scale: Scale, progress: Progress) -> View:
        members = ensemble(scale, self.choices, progress)
        if self.choices.view == SPECTRUM:
            quick = [each for each in members if each.feature.aspect is Aspect.RHYTHM]
            members = quick or muted(members)
        return View(scale.blocks, members, period=self._swings.period * self.choices.seasons)

    def finished(self, view: View, progress: Progress) -> Analysis:
        """The view's search, thinned unless the settings fix the number or the penalty."""
        options = self._options
        analysis = analysis_of(view, self._survey, options, progress)
        if options["n_changes"] is not None or options["penalty"] is not None:
            return analysis
        analysis = without_faint_changes(analysis, view, progress)
        return with_drifts_whole(analysis, view, progress) if self.choices.slopes else analysis

    def instead_of(
        self, level: Analysis, fine: View, overview: Scale, links: Linker, meter: Progress
    ) -> Analysis:
        """An overview that follows shapes and allows for the cycle, or else `level` after all."""
        swings, options, forced = self._swings, self._options, self.choices.view == SHAPE
        changes = level.solver.usual(meter.aside()).changes
        steps = Steps(self._excerpts, swings, level.series.starts[changes], self._survey.time)
        floods = steps.flood and not options["time_scale"]
        traced = steps.follow_the_cycle and self.choices.seasons
        # The overview would lose these, and the noise gives no reason to doubt them.
        detailed = fine.blocks is not overview.blocks and is_plain(fine, changes)
        crowded = detailed and len(changes) >= CROWDED
        stands = steps.are_the_cycle if traced else crowded or not swings.swinging
        asked_for = (options["n_changes"] or 0) > max(len(changes) / 2, CROWDED)
        if not forced and (asked_for or (stands and not floods)):
            return level

        scale = self._over_flood(overview, len(changes), meter.aside()) if floods else overview
        view = fine if scale.blocks is fine.blocks else self.view_at(scale, meter.aside())
        view = over_swings(view, links, swings, traced, self.choices, meter)
        if view.series.size < 2 * view.shortest:
            return level
        needed = forced or floods or traced or (swings.most and not detailed)
        if not (needed or shapes_change(view, meter.aside())):
            return level
        analysis, count = self.finished(view, meter.aside()), options["n_changes"] or 0
        if analysis.solver.problem.room_for(count) < count:
            return level
        if floods and not forced:
            summary = (
                f"A finer view finds {len(changes)} changes, too many to review; the elbow still "
                f"reaches them. {analysis.summary}"
            )
            analysis = replace(analysis, summary=summary)
        return replace(analysis, finer=level) if floods or traced else analysis

    def _over_flood(self, overview: Scale, count: int, progress: Progress) -> Scale:
        """Blocks in which a flood averages out, unless shapes can do all the work."""
        if self._swings.most and set(self._swings.swinging) <= set(self._swings.steady):
            return overview
        size = len(overview.blocks.centres)
        factor = min(math.ceil(_TO_A_BLOCK * size / count), size // _FEWEST_BLOCKS)
        return (
            self.scales([overview.blocks.merged(factor)], progress)[0] if factor > 1 else overview
        )

    def _textures(self, blocks: Blocks) -> tuple[list[BlockFeature], int]:
        survey, aspects = self._survey, self.choices.aspects
        if len(blocks.edges) > len(survey.texture.edges):
            return [], 0
        found, tried = textures_of(blocks, survey.texture, survey.texture_rows, aspects)
        toned = blocks is survey.scales[0] and Aspect.RHYTHM in aspects
        tones, bands = tones_of(blocks, self._excerpts) if toned else ([], 0)
        return found + tones, tried + bands * bool(tones)
