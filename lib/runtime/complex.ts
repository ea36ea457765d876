/** A complex vector or matrix. */
export interface Complex<Part> {
  real: Part;
  imag: Part;
}
