// The unit square at height 3, in two physical groups.
Point(1) = {0, 0, 3, 1}; Point(2) = {1, 0, 3, 1}; Point(3) = {1, 1, 3, 1}; Point(4) = {0, 1, 3, 1};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Physical Surface("a") = {1}; Physical Surface("b") = {1};
Physical Curve("rim") = {1:4}; Physical Point("corner") = {1};
