"""The workbench that `shalewater open` serves. Only `server` needs the extra `app`."""
