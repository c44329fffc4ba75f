"""The recipe for the built-in English digits. Run it with `python -m keta_host.recipes.acoustic`."""
