use super::*;

fn random(rng: &mut fastrand::Rng) -> Layout {
    let max_size = rng.u32(24..200);
    let extrude = rng.u32(..3);
    let align = [1, 4][rng.usize(..2)];
    let padding = rng.u32(..6);
    let rotate = rng.bool();
    let power_of_two = rng.bool();
    let tries = rng.u32(1..6);
    let (sizes, clusters) = Default::default();
    let mut layout = Layout { max_size, padding, extrude, rotate, power_of_two, tries, align, sizes, clusters };
    let most = layout.side() - 2 * extrude;
    let mut length = || if rng.u8(..12) == 0 { most } else { rng.u32(1..=most.div_ceil(3)) };
    layout.sizes = (0..60).map(|_| (length(), length())).collect();
    layout.clusters = (0..60).collect::<Vec<_>>().chunks(rng.usize(1..7)).map(<[_]>::to_vec).collect();
    layout.clusters.push(vec![3, 40]);
    layout
}

#[test]
fn every_image_is_placed_inside_a_page_and_apart_from_the_rest() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..300 {
        let layout = random(&mut rng);
        let pages = layout.pages();
        let margin = layout.extrude;
        for Placed { size, places, .. } in &pages {
            assert!(size.0.max(size.1) <= layout.max_size && size.0 % layout.align == 0);
            assert!(!layout.power_of_two || (size.0.is_power_of_two() && size.1.is_power_of_two()));
            let edges = |place: &Place| {
                let (w, h) = layout.sizes[place.image];
                let (w, h) = if place.turned { (h, w) } else { (w, h) };
                [place.x - margin, place.y - margin, place.x + w + margin, place.y + h + margin]
            };
            for (at, place) in places.iter().enumerate() {
                let [left, top, right, bottom] = edges(place);
                assert!(right <= size.0 && bottom <= size.1 && (layout.rotate || !place.turned));
                assert!(left % layout.align == 0 && top % layout.align == 0);
                let gap = layout.padding;
                let apart =
                    |[l, t, r, b]: [u32; 4]| l >= right + gap || left >= r + gap || t >= bottom + gap || top >= b + gap;
                assert!(places[..at].iter().map(edges).all(apart));
            }
        }
        let on = |page: &Placed, image: usize| page.places.iter().any(|place| place.image == image);
        assert!((0..60).all(|image| pages.iter().any(|page| on(page, image))));
        for cluster in &layout.clusters {
            let fits = layout.fill(&mut layout.bin(layout.side()), cluster, 0, None).is_some();
            assert!(!fits || pages.iter().any(|page| cluster.iter().all(|&image| on(page, image))));
        }
    }
}

#[test]
fn more_tries_never_give_a_larger_page() {
    let mut layout = Layout { max_size: 4096, power_of_two: false, ..random(&mut fastrand::Rng::with_seed(3)) };
    let areas = [1, 8, 100].map(|tries| {
        layout.tries = tries;
        layout.pages().iter().map(|page| page.size.0 * page.size.1).sum::<u32>()
    });
    assert!(areas[0] >= areas[1] && areas[1] >= areas[2] && areas[0] > areas[2], "{areas:?}");
}

#[test]
fn hundreds_of_sprites_cover_nearly_all_of_their_pages() {
    let mut rng = fastrand::Rng::with_seed(4);
    let sizes: Vec<_> = (0..900).map(|_| (rng.u32(20..70), rng.u32(20..70))).collect();
    let covered: u32 = sizes.iter().map(|(width, height)| width * height).sum();
    for max_size in [2048, 768] {
        let sizes = sizes.clone();
        let clusters = (0..900).map(|image| vec![image]).collect();
        let padding = 0;
        let extrude = 0;
        let power_of_two = false;
        let tries = 3;
        let align = 1;
        let layout = Layout { max_size, padding, extrude, rotate: true, power_of_two, tries, align, sizes, clusters };
        let area: u32 = layout.pages().iter().map(|page| page.size.0 * page.size.1).sum();
        assert!(covered > area / 100 * 96, "{covered} of {area}");
    }
}
