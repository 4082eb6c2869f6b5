"""`gnss_localizer`."""
