package io.alderstate.log;

/**
 * A run of data blocks, as the index describes it.
 *
 * @param id the number that the writer's caller gave it
 * @param start its first block
 * @param end the block after its last
 */
record Section(int id, BlockAddress start, BlockAddress end, long entries) {}
