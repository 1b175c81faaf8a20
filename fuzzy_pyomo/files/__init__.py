"""Model files, spread tables and saved results."""
