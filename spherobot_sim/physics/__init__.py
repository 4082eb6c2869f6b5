"""The physical simulator. Only `body` needs MuJoCo, and loads it when a body is made."""
