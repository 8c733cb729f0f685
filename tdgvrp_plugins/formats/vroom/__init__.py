"""The JSON that VROOM takes: jobs, vehicles and matrices. Times are seconds, and coordinates are [lon, lat]."""
