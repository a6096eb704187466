use super::*;

const P3: &[u8] = include_bytes!("../../../../tests/fixtures/rasters/p3.icc");

fn converted(conversion: &Conversion, pixel: [u8; 4]) -> [u8; 4] {
    let mut image = Pixels { width: 1, height: 1, data: pixel.to_vec() };
    conversion.apply(&mut image);
    image.as_rgba()[0]
}

#[test]
fn a_profile_and_its_code_points_give_the_colour_of_littlecms_and_keep_alpha() {
    for conversion in [Conversion::from_icc(P3), Conversion::from_code_points([12, 13, 0, 1])] {
        let conversion = conversion.unwrap().unwrap();
        assert_eq!(converted(&conversion, [60, 160, 90, 7]), [0, 163, 82, 7]);
        assert!((0..=255).all(|grey| converted(&conversion, [grey; 4]) == [grey; 4]));
    }
}

#[test]
fn linear_light_is_encoded_by_the_srgb_curve() {
    let conversion = Conversion::from_code_points([1, 8, 0, 1]).unwrap().unwrap();
    assert_eq!(converted(&conversion, [1, 55, 128, 255]), [13, 128, 188, 255]);
    // All three are 0 once they are cut to 8 bits.
    assert_eq!(conversion.deep([20, 100, 250]), [1, 5, 12]);
}

#[test]
fn srgb_needs_no_conversion_unless_its_range_is_that_of_video() {
    assert!(Conversion::from_code_points([1, 13, 0, 1]).unwrap().is_none());
    let narrow = Conversion::from_code_points([1, 13, 0, 0]).unwrap().unwrap();
    assert_eq!(converted(&narrow, [16, 235, 89, 255]), [0, 255, 85, 255]);
}

#[test]
fn what_cannot_be_applied_says_why() {
    let cause = |outcome: Result<Option<Conversion>>| outcome.err().unwrap().message;
    assert!(cause(Conversion::from_icc(&P3[..200])).ends_with("it is damaged"));
    assert!(cause(Conversion::from_icc(&vec![0; 9 << 20])).ends_with("past the limit of 8 MiB"));
    assert!(cause(Conversion::from_icc_for(P3, Model::Cmyk)).ends_with("it is for RGB, and the picture is CMYK"));
    assert!(cause(Conversion::from_code_points([9, 16, 0, 1])).contains("high dynamic range"));
}

#[test]
fn a_flaw_in_a_tag_that_is_not_used_does_no_harm() {
    let mut profile = P3.to_vec();
    let white = profile.windows(4).position(|name| name == b"wtpt").unwrap();
    profile[white + 4] = 0x7f;
    assert!(Conversion::from_icc(&profile).unwrap().is_some());
}
