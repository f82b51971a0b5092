//! Which edges of the processes move together.

use super::network::{Haste, Network, Party, PlaceId, Transition};
use crate::base::{Id, Result};

/// Calls `visit` with each step from `places`, as its edges in the order of the processes.
/// Guards are left aside.
pub(super) fn for_each_step<'a>(
    network: &'a Network,
    places: &[PlaceId],
    mut visit: impl FnMut(&[&'a Transition]) -> Result<()>,
) -> Result<()> {
    let is_committed = |place: PlaceId| network.places[place].haste == Haste::Committed;
    let is_free = !places.iter().any(|&place| is_committed(place));
    for &place in places.iter().filter(|&&place| is_free || is_committed(place)) {
        let mut alone = network.places[place].transitions.iter().filter(|it| !it.is_synchronous);
        alone.try_for_each(|transition| visit(&[transition]))?;
    }
    for parties in &network.syncs {
        let Some(offers) = offers(network, places, parties) else { continue };
        // An edge stays within its process, so its target tells whose it is.
        let source =
            |offer: &Vec<&Transition>| places[network.places[offer[0].target].process.index()];
        if !offers.iter().any(|offer| is_free || is_committed(source(offer))) {
            continue;
        }
        let mut picks = vec![0; offers.len()];
        loop {
            visit(
                &offers.iter().zip(&picks).map(|(offer, &pick)| offer[pick]).collect::<Vec<_>>(),
            )?;
            let Some(at) = (0..picks.len()).rfind(|&at| picks[at] + 1 < offers[at].len()) else {
                break;
            };
            picks[at] += 1;
            picks[at + 1..].fill(0);
        }
    }
    Ok(())
}

/// The edges of each party that has any, unless one that must take part has none.
fn offers<'a>(
    network: &'a Network,
    places: &[PlaceId],
    parties: &[Party],
) -> Option<Vec<Vec<&'a Transition>>> {
    let mut offers = Vec::new();
    for party in parties {
        let transitions = &network.places[places[party.process.index()]].transitions;
        let offer: Vec<_> = transitions.iter().filter(|it| it.event == party.event).collect();
        match offer.is_empty() {
            false => offers.push(offer),
            true if party.is_weak => {}
            true => return None,
        }
    }
    Some(offers)
}
