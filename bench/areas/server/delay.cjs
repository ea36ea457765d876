// Preloaded into a server. Each message gets the loop delay's p99 since the last, in milliseconds.
const monitor = require('node:perf_hooks').monitorEventLoopDelay({ resolution: 1 });

monitor.enable();
process.on('message', () => {
  process.send?.(monitor.percentile(99) / 1e6);
  monitor.reset();
});
