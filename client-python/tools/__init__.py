"""Makes the generated parts of the clients, and packs the plugin."""
