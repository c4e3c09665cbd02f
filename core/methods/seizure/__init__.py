"""The method `seizure`: intervals of EEG whose band power and line length stand out."""
