"""The dialog that asks how to read a file of annotations, for an import or a comparison."""
