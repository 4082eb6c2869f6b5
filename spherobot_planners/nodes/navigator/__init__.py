"""`bt_navigator`."""
