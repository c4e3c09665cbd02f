"""What a viewer needs that does not depend on Qt: pyramids, rasterising, time as text."""
