"""One module per group of commands, each with a ``register(app)``.

A module imports the web stack, the database and the PDF engine inside its commands, so that ``--help`` stays quick.
"""
