/** A reporter that lists the skipped tests, each with its reason. */
export default class Skips {
  onTestRunEnd(modules) {
    for (const test of modules.flatMap((module) => [...module.children.allTests('skipped')]))
      console.log(`skipped: ${test.fullName}: ${test.result().note ?? 'its file failed to start'}`);
  }
}
