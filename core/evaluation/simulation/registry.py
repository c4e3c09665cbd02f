"""The simulation models of the papers. Serre (2019) has none: that thesis uses real data only."""

from core.evaluation.simulation import haynes, james_matteson, lavielle, sigmundsdottir

MODELS = {
    entry.name: entry
    for paper in (haynes.MODELS, lavielle.MODELS, james_matteson.MODELS, sigmundsdottir.MODELS)
    for entry in paper
}
