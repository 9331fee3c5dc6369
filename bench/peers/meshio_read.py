"""Converts the Gmsh file in a folder to other formats, and prints how long meshio takes to read each, as JSON."""

import json
import os
import sys
import time

import meshio

FORMATS = {
    "Gmsh 2.2 text": ("gmsh22", {"binary": False}),
    "Gmsh 2.2 binary": ("gmsh22", {"binary": True}),
    "VTU in zlib": ("vtu", {}),
    "VTK binary": ("vtk", {}),
    "Abaqus": ("abaqus", {}),
}

os.chdir(sys.argv[1])
seconds = {}


def read(name, kind):
    start = time.perf_counter()
    mesh = meshio.read(name, kind.rstrip("2"))
    seconds[name] = time.perf_counter() - start
    return mesh


source = read("Gmsh 4.1 text", "gmsh")
plain = meshio.Mesh(source.points, [("triangle", source.get_cells_type("triangle"))])
for name, (kind, options) in FORMATS.items():
    plain.write(name, kind, **options)
    read(name, kind)
print(json.dumps(seconds))
