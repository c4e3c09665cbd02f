"""OTAWA (Serre 2019): the segmentation in which each segment predicts the next one worst."""
