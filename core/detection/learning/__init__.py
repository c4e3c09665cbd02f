"""Learning from a review: Refine, and Find similar."""
