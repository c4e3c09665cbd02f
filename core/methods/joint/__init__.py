"""Joint segmentation (Sigmundsdóttir 2012, section 4): each change has its own set of features."""
