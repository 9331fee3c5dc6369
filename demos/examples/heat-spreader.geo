// Cross-section of an aluminium cold plate, in metres. A heated ceramic insert is sunk into its top, and four
// cooling channels run beneath it in an arc.
//
//   gmsh -2 -format msh41 heat-spreader.geo

width = 0.06;
height = 0.024;
shoulder = 0.017; // the height at the two ends
crown = 0.032; // the width of the flat top
insertWidth = 0.018;
insertDepth = 0.005;
radius = 0.003;
channelX[] = {-0.021, -0.0075, 0.0075, 0.021};
channelY[] = {0.0105, 0.0075, 0.0075, 0.0105};

coarse = 0.003;
fine = 0.0022;

Point(1) = {0, 0, 0, coarse};
Point(2) = {width, 0, 0, coarse};
Point(3) = {width, shoulder, 0, coarse};
Point(4) = {(width + crown) / 2, height, 0, coarse};
Point(5) = {(width + insertWidth) / 2, height, 0, fine};
Point(6) = {(width + insertWidth) / 2, height - insertDepth, 0, fine};
Point(7) = {(width - insertWidth) / 2, height - insertDepth, 0, fine};
Point(8) = {(width - insertWidth) / 2, height, 0, fine};
Point(9) = {(width - crown) / 2, height, 0, coarse};
Point(10) = {0, shoulder, 0, coarse};
For k In {1 : 10}
  Line(k) = {k, k % 10 + 1};
EndFor
Line(11) = {5, 8};
Curve Loop(1) = {1 : 10};
Curve Loop(2) = {11, -7, -6, -5};

holes[] = {};
arcs[] = {};
For k In {0 : 3}
  centre = 100 + 10 * k;
  x = width / 2 + channelX[k];
  y = channelY[k];
  Point(centre) = {x, y, 0};
  For quarter In {1 : 4}
    Point(centre + quarter) = {x + radius * Cos(quarter * Pi / 2), y + radius * Sin(quarter * Pi / 2), 0, fine};
  EndFor
  For quarter In {1 : 4}
    Circle(centre + quarter) = {centre + quarter, centre, centre + quarter % 4 + 1};
  EndFor
  Curve Loop(centre) = {centre + 1 : centre + 4};
  holes[] += centre;
  arcs[] += {centre + 1 : centre + 4};
EndFor
Transfinite Curve{arcs[]} = 6;

Plane Surface(1) = {1, holes[]};
Plane Surface(2) = {2};

Physical Surface("aluminium", 1) = {1};
Physical Surface("ceramic", 2) = {2};
Physical Curve("channels", 3) = {arcs[]};
Physical Curve("base", 4) = {1};
Physical Curve("air", 5) = {2, 3, 4, 11, 8, 9, 10};

Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeMax = coarse;
// Cells grow from the length of a channel's sides to the full size within two radii.
Field[1] = Distance;
Field[1].CurvesList = {arcs[]};
Field[2] = Threshold;
Field[2].InField = 1;
Field[2].SizeMin = 0.0013;
Field[2].SizeMax = coarse;
Field[2].DistMin = 0;
Field[2].DistMax = radius;
Background Field = 2;
Mesh.Smoothing = 10;
