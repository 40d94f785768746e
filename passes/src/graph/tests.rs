use super::*;
use crate::ssa::Block;

fn graph(edges: &[Vec<usize>]) -> Graph<Block> {
    Graph::new(edges.len(), |block: Block| edges[block.index()].iter().map(|&to| Block::new(to)))
}

fn reachable(edges: &[Vec<usize>], from: usize, avoiding: usize) -> Vec<bool> {
    let (mut seen, mut work) = (vec![false; edges.len()], vec![from]);
    while let Some(block) = work.pop() {
        if block != avoiding && !std::mem::replace(&mut seen[block], true) {
            work.extend(&edges[block]);
        }
    }
    seen
}

#[test]
fn random_graphs_agree_with_the_definitions() {
    let mut state = 1u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    for _ in 0..1000 {
        let size = 2 + below(12);
        let edges: Vec<Vec<usize>> =
            (0..size).map(|_| (0..1 + below(2)).map(|_| 1 + below(size - 1)).collect()).collect();
        let graph = graph(&edges);
        let dominators = Dominators::new(&graph);
        let loops = Loops::new(&graph, &dominators);
        for &above in graph.order() {
            let without = reachable(&edges, 0, above.index());
            let latches: Vec<usize> = graph
                .predecessors(above)
                .iter()
                .map(|from| from.index())
                .filter(|&from| !without[from])
                .collect();
            let headed = loops.all().find(|&of| loops.header(of) == above);
            assert_eq!(headed.is_some(), !latches.is_empty(), "{edges:?}");
            for &block in graph.order() {
                assert_eq!(dominators.dominates(above, block), !without[block.index()], "{edges:?}");
                if let Some(headed) = headed {
                    let onwards = reachable(&edges, block.index(), above.index());
                    let inside = block == above || latches.iter().any(|&latch| onwards[latch]);
                    assert_eq!(loops.contains(headed, block), inside, "{edges:?}");
                }
            }
            let depth = loops.all().filter(|&of| loops.blocks(of).contains(&above)).count();
            assert_eq!(loops.depth(above) as usize, depth);
        }
    }
}

#[test]
fn deep_nesting_needs_no_stack() {
    let size = 100_000;
    let edges: Vec<Vec<usize>> = (0..size)
        .map(|block| {
            [block + 1, size - block].into_iter().filter(|&to| to < size && to <= block + 1).collect()
        })
        .collect();
    let graph = graph(&edges);
    let loops = Loops::new(&graph, &Dominators::new(&graph));
    assert_eq!(loops.depth(Block::new(size / 2)) as usize, size / 2);
}
