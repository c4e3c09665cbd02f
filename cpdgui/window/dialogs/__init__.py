"""Dialogs. None of them blocks: each opens with `open()` and answers by signal."""
