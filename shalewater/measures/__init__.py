"""Numbers, units of measure, money and the calendar: how they are read, converted and shown."""
