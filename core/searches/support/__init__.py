"""Small tools for any search: a work budget, a heap, tight loops and calls of a cost."""
