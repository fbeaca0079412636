use alloc::vec::Vec;

use proptest::prelude::*;

use super::VideoMemory;
use super::blocks::{BlockKey, Role};
use crate::{Error, Fence};

const KB: u32 = 1024;

fn cache_textures(memory: &mut VideoMemory, sizes: &[u32]) -> Vec<BlockKey> {
    let cache = |&size: &u32| {
        let key = memory.allocate(size, 8, Role::Cached).unwrap();
        memory.mark_used(key, Fence::NONE);
        key
    };
    sizes.iter().map(cache).collect()
}

fn resident(memory: &VideoMemory, keys: &[BlockKey]) -> Vec<usize> {
    (0..keys.len()).filter(|&n| memory.blocks.get(keys[n]).is_some()).collect()
}

#[test]
fn the_least_recently_used_texture_goes_first() {
    let mut memory = VideoMemory::new(0..4 * KB).unwrap();
    let keys = cache_textures(&mut memory, &[KB; 4]);
    memory.mark_used(keys[0], Fence::NONE);
    cache_textures(&mut memory, &[KB; 2]);
    assert_eq!(resident(&memory, &keys), [0, 3]);
}

#[test]
fn a_large_texture_evicts_only_a_cold_run_of_neighbours() {
    let mut memory = VideoMemory::new(0..8 * KB).unwrap();
    let keys = cache_textures(&mut memory, &[KB; 8]);
    for n in [0, 2, 4, 6, 5, 7, 3, 1] {
        memory.mark_used(keys[n], Fence::NONE);
    }
    cache_textures(&mut memory, &[3 * KB]);
    assert_eq!(resident(&memory, &keys), [0, 1, 2, 3, 7]);
}

#[test]
fn a_failed_allocation_evicts_nothing() {
    let mut memory = VideoMemory::new(0..5 * KB).unwrap();
    let keys = cache_textures(&mut memory, &[KB; 5]);
    memory.blocks.touch(keys[2], |block| block.role = Role::Pinned);
    let outcome = memory.allocate(3 * KB, 8, Role::Pinned);
    assert_eq!(outcome, Err(Error::OutOfVideoMemory { needed: 3 * KB }));
    assert_eq!(resident(&memory, &keys).len(), 5);
    assert_eq!(memory.stats().largest_allocation, 2 * KB);
}

#[test]
fn evicted_memory_waits_for_the_work_that_read_it() {
    let mut memory = VideoMemory::new(0..2 * KB).unwrap();
    let keys = cache_textures(&mut memory, &[KB; 2]);
    let first = Fence::NONE.next();
    memory.mark_used(keys[0], first);
    memory.mark_used(keys[1], first.next());
    cache_textures(&mut memory, &[KB]);
    assert_eq!(memory.retired, first);
}

#[test]
fn work_that_is_recorded_after_the_eviction_is_waited_for_too() {
    let mut memory = VideoMemory::new(0..KB).unwrap();
    let evicted = cache_textures(&mut memory, &[KB])[0];
    cache_textures(&mut memory, &[KB]);
    memory.mark_read(evicted, Fence::NONE.next());
    assert_eq!(memory.retired, Fence::NONE.next());
}

#[test]
fn a_working_set_just_over_memory_still_mostly_hits() {
    let mut memory = VideoMemory::new(0..20 * KB).unwrap();
    let mut keys = [BlockKey::default(); 21];
    let misses: Vec<usize> = (0..30)
        .map(|_| {
            let mut misses = 0;
            for key in &mut keys {
                if memory.blocks.get(*key).is_none() {
                    *key = memory.allocate(KB, 8, Role::Cached).unwrap();
                    misses += 1;
                }
                memory.mark_used(*key, Fence::NONE);
            }
            memory.end_frame();
            misses
        })
        .collect();
    assert!(misses[1..].iter().all(|&count| count <= 2), "{misses:?}");
}

proptest! {
    #[test]
    fn blocks_are_aligned_disjoint_and_merge_again(
        steps in prop::collection::vec((1..9 * KB, 0u32..12, any::<bool>(), 0usize..40), 1..200),
    ) {
        let mut memory = VideoMemory::new(1000..66_536).unwrap();
        let mut keys: Vec<BlockKey> = Vec::new();
        for (size, align_log2, pinned, to_free) in steps {
            let largest = memory.stats().largest_allocation;
            let role = if pinned { Role::Pinned } else { Role::Cached };
            match memory.allocate(size, 1 << align_log2, role) {
                Ok(key) => {
                    let block = memory.blocks[key];
                    prop_assert!(block.size >= size && block.offset.is_multiple_of(1 << align_log2));
                    prop_assert!(block.offset >= 1000 && block.range().end <= 66_536);
                    for other in keys.iter().filter_map(|&key| memory.blocks.get(key)) {
                        prop_assert!(
                            other.range().end <= block.offset || block.range().end <= other.offset
                        );
                    }
                    memory.mark_used(key, Fence::NONE);
                    keys.push(key);
                }
                Err(_) => prop_assert!(size + (1u32 << align_log2).saturating_sub(8) > largest),
            }
            if to_free < keys.len() {
                memory.free(keys.swap_remove(to_free));
            }
        }
        for key in keys {
            memory.free(key);
        }
        prop_assert_eq!(memory.blocks.iter().map(|block| block.size).collect::<Vec<_>>(), [65_536]);
    }
}
