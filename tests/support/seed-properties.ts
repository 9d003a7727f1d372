import fc from 'fast-check';

// A fixed seed keeps CI repeatable; FC_SEED explores further.
fc.configureGlobal({ seed: Number(process.env.FC_SEED ?? 8005) });
