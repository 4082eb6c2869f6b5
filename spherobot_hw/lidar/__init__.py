"""The RPLIDAR, from bytes to scans."""
