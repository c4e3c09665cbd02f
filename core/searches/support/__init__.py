"""Small tools for any search: a work budget, a heap and calls of a cost."""
