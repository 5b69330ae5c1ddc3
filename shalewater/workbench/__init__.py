"""The workbench that `shalewater open` serves. Only its web server needs the extra `app`."""
