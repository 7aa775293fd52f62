"""Running a study's drops, on this machine's cores or on a Dask cluster."""
