"""Horizon profiles: 360 elevations in degrees, one for each whole degree from true north."""
