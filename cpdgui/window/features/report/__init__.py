"""The PDF report. Only its dialog needs a screen."""
