"""The benchmark's problem in DOLFINx: conjugate gradients with BoomerAMG to 1e-8, on one core.

Usage: dolfinx_poisson.py INPUT DEGREE CONTRAST. Prints one line of JSON. Form compilation is not counted.
"""

import json
import resource
import sys
import time
from typing import Any

import dolfinx
import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc


def read_input(path: str) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    with open(path, "rb") as file:
        *counts, dimension, _ = np.fromfile(file, np.int32, 6)
        points = np.fromfile(file, np.float64, counts[0]).reshape(-1, dimension)
        cells, fixed, insert = (np.fromfile(file, np.int32, count) for count in counts[1:])
    return points, cells.reshape(-1, dimension + 1).astype(np.int64), fixed, insert


def fixed_facets(domain: mesh.Mesh, is_fixed: np.ndarray) -> np.ndarray:
    """The boundary facets with all their vertices among the input's fixed nodes."""
    dimension = domain.topology.dim
    domain.topology.create_connectivity(dimension - 1, dimension)
    outer = mesh.exterior_facet_indices(domain.topology)
    node_of_vertex = np.empty(len(is_fixed), np.int32)
    node_of_vertex[domain.topology.connectivity(dimension, 0).array] = domain.geometry.dofmap.array
    nodes = node_of_vertex[domain.topology.connectivity(dimension - 1, 0).array.reshape(-1, dimension)[outer]]
    return outer[is_fixed[np.asarray(domain.geometry.input_global_indices)[nodes]].all(axis=1)]


def run(points: np.ndarray, cells: np.ndarray, fixed: np.ndarray, insert: np.ndarray, degree: int, contrast: float) -> dict[str, Any]:
    start = time.perf_counter()
    geometry = ufl.Mesh(ufl.VectorElement("Lagrange", ufl.triangle if points.shape[1] == 2 else ufl.tetrahedron, 1))
    domain = mesh.create_mesh(MPI.COMM_WORLD, cells, points, geometry)
    space = fem.FunctionSpace(domain, ("Lagrange", degree))
    is_fixed = np.zeros(len(points), bool)
    is_fixed[fixed] = True
    fixed_dofs = fem.locate_dofs_topological(space, domain.topology.dim - 1, fixed_facets(domain, is_fixed))
    conditions = [fem.dirichletbc(PETSc.ScalarType(0), fixed_dofs, space)]
    conductivity: Any = 1
    if len(insert) > 0:
        values = np.ones(len(cells))
        values[insert] = contrast
        conductivity = fem.Function(fem.FunctionSpace(domain, ("DG", 0)))
        conductivity.x.array[:] = values[np.asarray(domain.topology.original_cell_index)]
    setup = time.perf_counter() - start

    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    stiffness = fem.form(conductivity * ufl.inner(ufl.grad(u), ufl.grad(v)) * ufl.dx)
    source = fem.form(v * ufl.dx)

    start = time.perf_counter()
    matrix = petsc.assemble_matrix(stiffness, bcs=conditions)
    matrix.assemble()
    load = petsc.assemble_vector(source)
    petsc.set_bc(load, conditions)
    assemble = time.perf_counter() - start

    start = time.perf_counter()
    solver = PETSc.KSP().create(MPI.COMM_WORLD)
    solver.setOperators(matrix)
    solver.setType("cg")
    solver.getPC().setType("hypre")
    solver.getPC().setHYPREType("boomeramg")
    solver.setTolerances(rtol=1e-8)
    solution = load.duplicate()
    solver.solve(load, solution)
    solve = time.perf_counter() - start
    return {
        "description": f"DOLFINx {dolfinx.__version__}",
        "dofs": load.getSize() - len(fixed_dofs),
        "norm": solution.dot(load) ** 0.5,
        "iterations": solver.getIterationNumber(),
        "total": setup + assemble + solve,
        "setup": setup,
        "assemble": assemble,
        "solve": solve,
        "peakBytes": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
    }


print(json.dumps(run(*read_input(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]))))
