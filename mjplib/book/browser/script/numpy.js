// The printed rates are the very statements that NumPy and numba run. These are the names they use.

export const { abs } = Math;
export const choose = (condition, first, second) => condition ? first : second;

const { cos, exp, log, log10, log2, sign, sin, sqrt, tanh } = Math;
export const np = {
  ...{ cos, exp, log, log10, log2, sign, sin, sqrt, tanh },
  absolute: Math.abs,
  divide: (a, b) => a / b,
  inf: Infinity,
  maximum: Math.max,
  minimum: Math.min,
  power: Math.pow,
};
