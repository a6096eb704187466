//! Parallel work inside one action.
//!
//! This uses plain threads and not rayon. A rayon worker that waits for its subtasks starts other actions
//! meanwhile, while its own action still holds a share of the memory budget, and that could deadlock.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Extra threads alive now. With one a core, nested use cannot flood the machine.
static HELPERS: AtomicUsize = AtomicUsize::new(0);

struct Helper;

impl Helper {
    fn hire(most: usize) -> Option<Self> {
        HELPERS.fetch_update(Relaxed, Relaxed, |alive| (alive < most).then_some(alive + 1)).ok().map(|_| Self)
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        HELPERS.fetch_sub(1, Relaxed);
    }
}

/// Gives `work(0)`, `work(1)`, … in order, on as many threads as the build may use.
pub fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let most = rayon::current_num_threads() - 1;
    let next = &AtomicUsize::new(0);
    let work = &work;
    let take = || Some(next.fetch_add(1, Relaxed)).filter(|&index| index < count);
    let mut done = std::thread::scope(|scope| {
        let mut done = Vec::new();
        let mut helpers = Vec::new();
        while let Some(index) = take() {
            // Another action may have let a helper go since the last item.
            while helpers.len() + index + 1 < count {
                let Some(helper) = Helper::hire(most) else { break };
                let drain = move || {
                    let _alive = helper;
                    std::iter::from_fn(take).map(|index| (index, work(index))).collect::<Vec<_>>()
                };
                let Ok(thread) = std::thread::Builder::new().spawn_scoped(scope, drain) else { break };
                helpers.push(thread);
            }
            done.push((index, work(index)));
        }
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_unstable_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, value)| value).collect()
}

#[test]
fn results_keep_their_order() {
    assert_eq!(map(100, |n| n * n), (0..100).map(|n| n * n).collect::<Vec<_>>());
    assert!(map(0, |n| n).is_empty());
}
