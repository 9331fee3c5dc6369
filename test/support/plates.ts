// Clamped plates with known solutions.

const s = (x) => `(${x}*(${x}-1))`;
const q = (x) => `(${s(x)}*(5*${x}^2-5*${x}+1))`;

/** Chinosi and Lovadina's plate on the unit square, in the scaling that keeps D and the load as the thickness falls. */
export function squarePlate(thickness, poisson = 0.3) {
  const layer = (2 * thickness ** 2) / (5 * (1 - poisson));
  return {
    equation: "plate",
    young: thickness ** -3,
    poisson,
    thickness,
    source: "manufactured",
    exact: `${s("x")}^3*${s("y")}^3/3 - ${layer}*(${q("x")}*${s("y")}^3 + ${s("x")}^3*${q("y")})`,
    exactRotation: [`${s("x")}^2*(2*x-1)*${s("y")}^3`, `${s("y")}^2*(2*y-1)*${s("x")}^3`],
  };
}
