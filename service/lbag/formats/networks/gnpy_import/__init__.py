"""`--gnpy-equipment`: GNPy runs once, and its figures go into the document. Start at `importing`.

`library` reads the equipment, `design` has GNPy lay out the amplifiers, and `figures` sends each
mode over each line. `limits` refuses what figures that add up link by link cannot represent.
Nothing outside this package imports gnpy, and only `--gnpy-equipment` imports this package.
"""
