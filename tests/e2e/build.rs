//! `build`: its flags, and its report in words and in JSON.

use crate::support::{Project, sprite};

#[test]
fn an_edited_sprite_rebuilds_its_page_and_the_pack_to_clean_bytes() {
    let game = Project::built_game();
    game.write("assets/units/orcs/grunt.png", sprite(99));
    assert_eq!(game.build(&[]).having("built"), ["game.wpak", "units/orcs.png"]);
    game.assert_clean_bytes(&[]);
}
