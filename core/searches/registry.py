"""Every search, in the order that forms list them."""

from core.searches.annealing import ANNEALING, ICM
from core.searches.binseg import BINSEG
from core.searches.blockwise import BLOCKWISE
from core.searches.bottomup import BOTTOMUP
from core.searches.cusum import CUSUM
from core.searches.fpop import FPOP
from core.searches.nmcd import NMCD
from core.searches.pelt import PELT
from core.searches.segneigh import SEGNEIGH
from core.searches.window import WINDOW

SEARCHES = {
    entry.name: entry
    for entry in (
        PELT,
        FPOP,
        SEGNEIGH,
        BINSEG,
        BOTTOMUP,
        WINDOW,
        CUSUM,
        BLOCKWISE,
        ANNEALING,
        ICM,
        NMCD,
    )
}
