// Runs the tests on a build with AddressSanitizer and UndefinedBehaviorSanitizer.
import { writeFileSync } from 'node:fs';
import { compile } from './compile.js';
import { output, root, runTool } from './shell.js';

const folder = 'build/sanitized';
compile(`${folder}/build`, { CORVEC_SANITIZE: 'ON' });

// The sanitizer must be loaded first, and it can only intercept exceptions if libstdc++ is there too.
const preload = ['libasan.so', 'libstdc++.so'].map((name) =>
  output('g++', [`-print-file-name=${name}`])?.trim(),
);
writeFileSync(
  `${root}${folder}/node`,
  `#!/bin/sh\nLD_PRELOAD="${preload.join(' ')}" exec "${process.execPath}" "$@"\n`,
  { mode: 0o755 },
);

const env = {
  ...process.env,
  CORVEC_PREBUILD: root + folder,
  CORVEC_TEST_NODE: `${root}${folder}/node`,
  // Node does not free everything at exit, and corvec reports a failed allocation itself. The
  // limits keep the tests of huge sizes from exhausting the machine.
  ASAN_OPTIONS:
    'detect_leaks=0:allocator_may_return_null=1:max_allocation_size_mb=3000:hard_rss_limit_mb=6000',
};
runTool('vitest', ['run', '--project', 'unit*', ...process.argv.slice(2)], { env });
