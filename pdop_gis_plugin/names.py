"""The fields of each output, in order. Users' scripts rely on them."""

POINT_FIELDS = (
    "time_utc", "n_sats", "pdop_gis", "sat_a", "sat_b", "pair_deg", "err_gis_m", "pair_hdop",
    "hdop_fixh", "hdop", "vdop", "pdop", "tdop", "gdop", "err_h_m", "err_v_m", "dop_status",
)  # fmt: skip
HORIZON_FIELDS = ("sky_pct", "horizon", "dop_status")
PROFILE_FIELDS = ("point", "azimuth", "elevation")
EPHEMERIS_FIELDS = ("sat", "time_utc", "x_m", "y_m", "z_m")

# Stands in the ``note`` column of a table made from the nominal constellations.
NOMINAL_NOTE = "nominal constellations: not the real sky"
