"""From text to a flat, valid document in which every value remembers where it was typed."""
