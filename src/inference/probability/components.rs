//! Splits pools into groups that share no sample, so that each can be solved by itself.

const UNSEEN: usize = usize::MAX;

/// Pools that are linked through shared samples.
#[derive(Default)]
pub(super) struct Component {
    /// The samples' indices in the population.
    pub(super) samples: Vec<usize>,
    pub(super) pools: Vec<LinkedPool>,
}

pub(super) struct LinkedPool {
    /// Its place among the pools that were given.
    pub(super) index: usize,
    /// Indices into the component's `samples`.
    pub(super) members: Vec<usize>,
}

/// Union-find with path halving: nearly linear in the pools' total size. Empty pools are dropped.
pub(super) fn components<'a>(
    samples: usize,
    pools: impl Iterator<Item = &'a [usize]> + Clone,
) -> Vec<Component> {
    let mut parent: Vec<usize> = (0..samples).collect();
    for members in pools.clone() {
        let Some((&first, others)) = members.split_first() else {
            continue;
        };
        let one = root(&mut parent, first);
        for &member in others {
            let other = root(&mut parent, member);
            parent[other] = one;
        }
    }
    let mut found: Vec<Component> = Vec::new();
    let mut component_of_root = vec![UNSEEN; samples];
    let mut place_in_component = vec![UNSEEN; samples];
    for (index, members) in pools.enumerate() {
        let Some(&first) = members.first() else {
            continue;
        };
        let root = root(&mut parent, first);
        if component_of_root[root] == UNSEEN {
            component_of_root[root] = found.len();
            found.push(Component::default());
        }
        let component = &mut found[component_of_root[root]];
        for &member in members {
            if place_in_component[member] == UNSEEN {
                place_in_component[member] = component.samples.len();
                component.samples.push(member);
            }
        }
        let members = members
            .iter()
            .map(|&member| place_in_component[member])
            .collect();
        component.pools.push(LinkedPool { index, members });
    }
    found
}

fn root(parent: &mut [usize], mut sample: usize) -> usize {
    while parent[sample] != sample {
        parent[sample] = parent[parent[sample]];
        sample = parent[sample];
    }
    sample
}
