"""Chemistry as data: the schema, the loader and a TOML file per published scheme."""
