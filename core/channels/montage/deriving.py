"""The tracks that a montage gives on a recording. No channel is dropped, and nothing is read."""

from collections.abc import Iterable
from itertools import pairwise

from core.channels.montage.inputs import MontageInputs
from core.channels.montage.lines import read_lines
from core.channels.montage.model import (
    HEART_CHAIN,
    OTHER_CHAIN,
    UNUSED_CHAIN,
    Derivation,
    Montage,
    MontageKind,
)
from core.errors import CpdError
from core.recording.bipolar import LONGITUDINAL, TRANSVERSE, BipolarPair, scalp_pairs, shaft_pairs
from core.recording.electrodes import HeadSide, is_heart
from core.recording.model import Recording

_CHAINS = {MontageKind.LONGITUDINAL: LONGITUDINAL, MontageKind.TRANSVERSE: TRANSVERSE}
_SIDE_CHAINS = {HeadSide.LEFT: "Left", HeadSide.RIGHT: "Right", HeadSide.MIDLINE: "Mid"}


def derive(recording: Recording, montage: Montage) -> list[Derivation]:
    """The montage's tracks, and then every channel that it does not use, as it was recorded."""
    inputs = MontageInputs(recording, montage.left_out)
    made = own_tracks(inputs, montage)
    used = {name for each in made if each.formula for name in each.sources}
    used |= {name for each in made for name in (each.name, each.key)}
    rest = [inputs.plain(each) for each in recording.channels if each.name not in used]
    electrodes = inputs.layout.electrodes

    def chain(each: Derivation) -> str:
        if not each.is_eeg:
            return HEART_CHAIN if is_heart(each.name) else ""
        is_pair = each.name in electrodes and electrodes[each.name].bipolar
        return OTHER_CHAIN if is_pair and each.name not in inputs.bad else UNUSED_CHAIN

    rest = [each._replace(chain=chain(each)) for each in rest]
    order = (OTHER_CHAIN, HEART_CHAIN, UNUSED_CHAIN, "")
    return made + sorted(rest, key=lambda each: order.index(each.chain))


def own_tracks(inputs: MontageInputs, montage: Montage) -> list[Derivation]:
    """Raises `CpdError` if the montage does not suit the channels."""
    kind, layout = montage.kind, inputs.layout
    if kind is MontageKind.RECORDED:
        return _by_shaft((inputs.plain(inputs.channels[name]) for name in inputs.eeg), inputs)
    if kind is MontageKind.AVERAGE:
        return _by_chain([inputs.against_average(each) for each in inputs.comparable], inputs)
    if kind is MontageKind.PAIRS:
        made, need = (
            read_lines(montage.text, inputs).tracks,
            "a line with this recording's channels",
        )
    elif kind in _CHAINS:
        pairs = scalp_pairs(layout, _CHAINS[kind], inputs.bad)
        made = _paired(pairs + shaft_pairs(layout, inputs.bad), inputs) if pairs[1:] else []
        need = "electrodes with 10-20 names, such as Fp1 and T3"
    elif layout.shafts:
        made = _paired(shaft_pairs(layout, inputs.bad), inputs)
        need = "two good contacts next to each other"
    else:
        in_turn = [] if inputs.is_bipolar else pairwise(inputs.averaged)
        made, need = [inputs.pair(*each) for each in in_turn], "channels with a common reference"
    if not made:
        raise CpdError(f"{montage.title} needs {need}", "choose another montage")
    return made


def available_kinds(recording: Recording) -> list[MontageKind]:
    """The built-in montages that make sense for this recording."""
    inputs = MontageInputs(recording)
    kinds = [kind for kind in MontageKind if _makes_sense(kind, inputs)]
    if MontageKind.LONGITUDINAL in kinds and MontageKind.NEIGHBOURS in kinds:
        kinds.remove(MontageKind.NEIGHBOURS)
    return kinds


def usual_montage(recording: Recording) -> Montage:
    """Bipolar, where the names say which electrodes are neighbours and most of them take part."""
    inputs = MontageInputs(recording)
    if _makes_sense(MontageKind.LONGITUDINAL, inputs):
        most = len(inputs.layout.electrodes) >= 8
        return Montage(MontageKind.LONGITUDINAL if most else MontageKind.RECORDED)
    on_shafts = inputs.layout.shafts and _makes_sense(MontageKind.NEIGHBOURS, inputs)
    return Montage(MontageKind.NEIGHBOURS if on_shafts else MontageKind.RECORDED)


def _makes_sense(kind: MontageKind, inputs: MontageInputs) -> bool:
    try:
        made = own_tracks(inputs, Montage(kind))
    except CpdError:
        return False
    # Of a bipolar recording, a montage may find only the odd pair that it shares.
    return kind not in _CHAINS or not inputs.is_bipolar or 3 * len(made) >= len(inputs.layout.scalp)


def _paired(pairs: Iterable[BipolarPair], inputs: MontageInputs) -> list[Derivation]:
    named = inputs.channels
    return [
        (
            inputs.pair(named[first], named[second]) if second else inputs.plain(named[first])
        )._replace(chain=chain)
        for first, second, _, chain, _ in pairs
    ]


def _by_shaft(tracks: Iterable[Derivation], inputs: MontageInputs) -> list[Derivation]:
    """Each shaft's contacts together and in order, after the channels that are on none."""
    named = {each.key: each for each in tracks}
    contacts = [
        named.pop(name)._replace(chain=shaft)
        for shaft, names in inputs.layout.shafts.items()
        for name in names
        if name in named
    ]
    return [*named.values(), *contacts]


def _by_chain(tracks: list[Derivation], inputs: MontageInputs) -> list[Derivation]:
    """Single electrodes in the order of the double banana, and its other sites by side."""
    scalp, places = inputs.layout.scalp, dict[str, str]()
    for chain, sites in LONGITUDINAL:
        places |= {site: chain for site in sites.split() if site not in places}
    order = [*dict.fromkeys([*places.values(), *_SIDE_CHAINS.values()]), ""]
    ranks = {site: rank for rank, site in enumerate(places)}

    def place(track: Derivation) -> tuple[int, int]:
        site = scalp[track.key].site if track.key in scalp else ""
        chain = places.get(site) or (_SIDE_CHAINS[track.side] if site and track.side else "")
        return order.index(chain), ranks.get(site, len(ranks))

    chained = (each._replace(chain=order[place(each)[0]]) for each in sorted(tracks, key=place))
    return _by_shaft(chained, inputs)
