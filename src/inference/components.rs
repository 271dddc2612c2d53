//! Splits pools into groups that share no sample, so that each can be solved by itself.

/// Pools that are linked through shared samples.
pub(super) struct Component {
    /// The samples' indices in the population.
    pub(super) samples: Vec<usize>,
    /// Each pool's index among those given, and its members as indices into `samples`.
    pub(super) pools: Vec<(usize, Vec<usize>)>,
}

/// Union-find with path halving: nearly linear in the pools' total size. Empty pools are dropped.
pub(super) fn components<'a>(
    samples: usize,
    pools: impl Iterator<Item = &'a [usize]> + Clone,
) -> Vec<Component> {
    let mut parent: Vec<usize> = (0..samples).collect();
    let root = |parent: &mut [usize], mut at: usize| {
        while parent[at] != at {
            parent[at] = parent[parent[at]];
            at = parent[at];
        }
        at
    };
    for pair in pools.clone().flat_map(|members| members.windows(2)) {
        let (a, b) = (root(&mut parent, pair[0]), root(&mut parent, pair[1]));
        parent[b] = a;
    }
    let mut found: Vec<Component> = Vec::new();
    let (mut component_of, mut local) = (vec![usize::MAX; samples], vec![usize::MAX; samples]);
    for (index, members) in pools.enumerate() {
        let Some(&first) = members.first() else {
            continue;
        };
        let slot = &mut component_of[root(&mut parent, first)];
        if *slot == usize::MAX {
            *slot = found.len();
            found.push(Component {
                samples: Vec::new(),
                pools: Vec::new(),
            });
        }
        let component = &mut found[*slot];
        let localise = |&member: &usize| {
            if local[member] == usize::MAX {
                local[member] = component.samples.len();
                component.samples.push(member);
            }
            local[member]
        };
        let members = members.iter().map(localise).collect();
        component.pools.push((index, members));
    }
    found
}
