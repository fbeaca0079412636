//! Finding out what the card is, and refusing it clearly.

use virga_backends::slot;
use virga_core::Device;
use virga_rig::{Counters, Machine, Profile, Setup, Start, VIRGE_CARDS, build_card};
use virga_virge::OpenError;

use crate::{fact, open, try_open};

#[test]
fn every_chip_is_named_and_measured() {
    let names =
        ["ViRGE (325)", "ViRGE/VX", "ViRGE/DX", "ViRGE/GX", "ViRGE/GX2", "ViRGE/MX", "Trio3D"];
    let mut tried = 0;
    for (card, name) in VIRGE_CARDS.iter().zip(names) {
        for size in [1, 2, 4, 6, 8] {
            let setup = Setup { vram_mib: Some(size), ..Setup::default() };
            if build_card(card, &setup).is_ok() {
                let (_, virge) = open(card, setup);
                assert_eq!(virge.info().name, format!("S3 {name}"));
                assert_eq!(virge.info().memory.end as usize, size << 20, "{card}");
                assert_eq!(fact(&virge, "commands"), "DMA", "{card}");
                tried += 1;
            }
        }
    }
    assert!(tried >= 16);
}

#[test]
fn the_probes_tell_silicon_from_86box() {
    let facts = [
        "depth step weight",
        "steep depth overflows",
        "perspective range",
        "nearest texel centres",
        "bilinear texel centres",
        "mixes mip levels",
        "draws indexed triangles",
    ];
    for (card, profile, expected) in [
        ("virge-325", Profile::Silicon, "1 no 128 integers integers yes yes"),
        ("virge-dx", Profile::Silicon, "1 no 2048 halves halves yes yes"),
        ("virge-gx2", Profile::Silicon, "1 no 128 halves halves yes yes"),
        ("trio3d", Profile::Silicon, "1 no 2048 halves halves yes yes"),
        ("virge-325", Profile::Box86, "2 yes 128 halves integers no no"),
        ("virge-gx2", Profile::Box86, "2 yes 2048 halves integers no no"),
    ] {
        let (_, virge) = open(card, profile);
        assert_eq!(facts.map(|name| fact(&virge, name)).join(" "), expected, "{card} {profile:?}");
        for name in ["clips columns", "takes negative mip levels"] {
            assert_eq!(fact(&virge, name), "yes", "{name} on {card} {profile:?}");
        }
        assert_ne!(fact(&virge, "shallow lines"), "drawn as fills", "{card} {profile:?}");
    }
}

#[test]
fn a_card_is_woken_however_the_firmware_left_it() {
    for card in VIRGE_CARDS {
        let starts = [Start::MmioOff, Start::Asleep].map(|start| slot(card, start));
        for slot in starts.into_iter().chain([slot(card, Start::Asleep).behind_bridge()]) {
            let machine = Machine::builder().card(slot).build();
            assert_eq!(try_open(&machine, true).unwrap().info().memory.end, 4 << 20, "{card}");
            machine.assert_clean();
        }
    }
}

#[test]
fn a_second_card_is_refused_and_neither_is_touched() {
    let machine = Machine::builder()
        .card(slot("virge-dx", Start::Cold).secondary())
        .card(slot("virge-dx", Start::Posted))
        .build();
    let primary = machine.function_at(1).address;
    let config = |index| machine.card_at(index).read_config(4, 2);
    let commands = [config(0), config(1)];
    assert_eq!(try_open(&machine, true).err(), Some(OpenError::NotPrimary(primary)));
    assert_eq!([config(0), config(1)], commands);
    assert_eq!([0, 1].map(|index| machine.card_at(index).counters()), [Counters::default(); 2]);
}

#[test]
fn another_make_is_refused() {
    let machine = Machine::new("permedia2", Setup::default());
    assert_eq!(try_open(&machine, true).err(), Some(OpenError::NotAVirge));
}
