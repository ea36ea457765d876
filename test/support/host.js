const isLaunched = process.env.CORVEC_TEST_NODE !== undefined;

/** What some tests need of the host: whether it is there, and what to say if it is not. */
const FEATURES = {
  proc: [process.platform === 'linux', 'it reads /proc, which only Linux has'],
  nativeTools: [
    process.platform === 'linux' && !isLaunched,
    'it preloads or fakes libraries of the host’s own C library, or limits the address space',
  ],
};

/** Skips the current test, with the reason, unless the host has these features. */
export function needs(context, ...features) {
  for (const [isThere, reason] of features.map((name) => FEATURES[name]))
    context.skip(!isThere, reason);
}
