export { dataPath, uniform, uniformSource } from '../../bench/harness/data.ts';
