// node examples/distributed/bullmq-worker.js redis://host:port
import { Worker } from 'bullmq';
import { Redis } from 'ioredis';
import knapsack from './knapsack.js';

const connection = new Redis(process.argv[2] ?? 'redis://127.0.0.1:6379', {
  maxRetriesPerRequest: null,
});

// When a worker dies, its job's lock runs out and another worker takes the job.
const recovery = { lockDuration: 2000, stalledInterval: 1000, maxStalledCount: 5 };
const worker = new Worker('knapsacks', async (job) => knapsack(job.data), {
  connection,
  ...recovery,
});
worker.on('active', (job) => console.log(`job ${job.id}`));
worker.on('stalled', (id) => console.log(`job ${id} has lost its worker`));
