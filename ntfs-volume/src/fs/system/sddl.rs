//! Writes a security descriptor in the Security Descriptor Definition Language, as Windows does.

use ntfs_structs::{
    AccessMask as Right, Ace, AceBody, AceFlags, AceType, Acl, Damage,
    DescriptorControl as Control, FullRights, Guid, SecurityDescriptor, Sid, Value,
};

/// The SIDs that are the same on every machine and have two letters of their own.
const ALIASES: [(&str, &str); 36] = [
    ("S-1-1-0", "WD"),
    ("S-1-3-0", "CO"),
    ("S-1-3-1", "CG"),
    ("S-1-3-4", "OW"),
    ("S-1-5-2", "NU"),
    ("S-1-5-4", "IU"),
    ("S-1-5-6", "SU"),
    ("S-1-5-7", "AN"),
    ("S-1-5-9", "ED"),
    ("S-1-5-10", "PS"),
    ("S-1-5-11", "AU"),
    ("S-1-5-12", "RC"),
    ("S-1-5-18", "SY"),
    ("S-1-5-19", "LS"),
    ("S-1-5-20", "NS"),
    ("S-1-5-33", "WR"),
    ("S-1-5-32-544", "BA"),
    ("S-1-5-32-545", "BU"),
    ("S-1-5-32-546", "BG"),
    ("S-1-5-32-547", "PU"),
    ("S-1-5-32-548", "AO"),
    ("S-1-5-32-549", "SO"),
    ("S-1-5-32-550", "PO"),
    ("S-1-5-32-551", "BO"),
    ("S-1-5-32-552", "RE"),
    ("S-1-5-32-555", "RD"),
    ("S-1-5-32-556", "NO"),
    ("S-1-5-32-558", "MU"),
    ("S-1-5-32-559", "LU"),
    ("S-1-5-32-568", "IS"),
    ("S-1-5-32-573", "ER"),
    ("S-1-15-2-1", "AC"),
    ("S-1-16-4096", "LW"),
    ("S-1-16-8192", "ME"),
    ("S-1-16-12288", "HI"),
    ("S-1-16-16384", "SI"),
];

const TYPES: [(AceType, &str); 17] = [
    (AceType::ALLOW, "A"),
    (AceType::DENY, "D"),
    (AceType::AUDIT, "AU"),
    (AceType::ALARM, "AL"),
    (AceType::ALLOW_OBJECT, "OA"),
    (AceType::DENY_OBJECT, "OD"),
    (AceType::AUDIT_OBJECT, "OU"),
    (AceType::ALARM_OBJECT, "OL"),
    (AceType::ALLOW_CALLBACK, "XA"),
    (AceType::DENY_CALLBACK, "XD"),
    (AceType::ALLOW_CALLBACK_OBJECT, "ZA"),
    (AceType::AUDIT_CALLBACK, "XU"),
    (AceType::INTEGRITY_LABEL, "ML"),
    (AceType::RESOURCE_ATTRIBUTE, "RA"),
    (AceType::SCOPED_POLICY, "SP"),
    (AceType::TRUST_LABEL, "TL"),
    (AceType::ACCESS_FILTER, "FL"),
];

const FLAGS: [(u32, &str); 8] = [
    (AceFlags::FILES_INHERIT.0 as u32, "OI"),
    (AceFlags::DIRECTORIES_INHERIT.0 as u32, "CI"),
    (AceFlags::ONE_LEVEL_ONLY.0 as u32, "NP"),
    (AceFlags::INHERIT_ONLY.0 as u32, "IO"),
    (AceFlags::INHERITED.0 as u32, "ID"),
    (AceFlags::CRITICAL.0 as u32, "CR"),
    (AceFlags::AUDIT_SUCCESS.0 as u32, "SA"),
    (AceFlags::AUDIT_FAILURE.0 as u32, "FA"),
];

const RIGHTS: [(u32, &str); 8] = [
    (Right::DELETE.0, "SD"),
    (Right::READ_CONTROL.0, "RC"),
    (Right::WRITE_DACL.0, "WD"),
    (Right::WRITE_OWNER.0, "WO"),
    (Right::GENERIC_ALL.0, "GA"),
    (Right::GENERIC_EXECUTE.0, "GX"),
    (Right::GENERIC_WRITE.0, "GW"),
    (Right::GENERIC_READ.0, "GR"),
];

/// An integrity label uses the lowest three bits of the mask for what it forbids.
const LABEL_RIGHTS: [(u32, &str); 3] =
    [(Right::READ_DATA.0, "NW"), (Right::WRITE_DATA.0, "NR"), (Right::APPEND_DATA.0, "NX")];

pub(crate) fn sddl(descriptor: &SecurityDescriptor) -> Result<String, Damage> {
    let mut text = String::new();
    for (prefix, sid) in [("O:", &descriptor.owner), ("G:", &descriptor.group)] {
        if let Some(sid) = sid {
            text += &format!("{prefix}{}", account(sid)?);
        }
    }
    let lists = [
        (
            "D:",
            descriptor.dacl,
            Control::DACL_PRESENT,
            [
                Control::DACL_PROTECTED,
                Control::DACL_WANTS_AUTO_INHERIT,
                Control::DACL_AUTO_INHERITED,
            ],
        ),
        (
            "S:",
            descriptor.sacl,
            Control::SACL_PRESENT,
            [
                Control::SACL_PROTECTED,
                Control::SACL_WANTS_AUTO_INHERIT,
                Control::SACL_AUTO_INHERITED,
            ],
        ),
    ];
    for (prefix, list, _, flags) in
        lists.into_iter().filter(|(_, _, present, _)| descriptor.control.contains(*present))
    {
        text += prefix;
        text.extend(
            flags
                .into_iter()
                .zip(["P", "AR", "AI"])
                .filter(|(flag, _)| descriptor.control.contains(*flag))
                .map(|(_, name)| name),
        );
        text += &list.as_ref().map_or(Ok("NO_ACCESS_CONTROL".to_owned()), entries)?;
    }
    Ok(text)
}

pub(crate) fn sid_text(sid: &Sid) -> Result<String, Damage> {
    let numbers = sid.sub_authorities.iter().map(|number| Ok(format!("-{}", number?)));
    Ok(format!(
        "S-{}-{}{}",
        sid.revision,
        sid.authority,
        numbers.collect::<Result<String, Damage>>()?
    ))
}

fn account(sid: &Sid) -> Result<String, Damage> {
    let text = sid_text(sid)?;
    Ok(ALIASES
        .iter()
        .find(|(known, _)| *known == text)
        .map_or(text, |(_, alias)| (*alias).to_owned()))
}

fn entries(list: &Acl) -> Result<String, Damage> {
    list.aces.iter().map(|ace| entry(&ace?)).collect()
}

fn entry(ace: &Ace) -> Result<String, Damage> {
    let guid = |guid: Option<Guid>| guid.map(|guid| guid.to_string()).unwrap_or_default();
    let (guids, who, extra) = match ace.body.get()? {
        AceBody::PlainAce(body) => (";".to_owned(), account(&body.sid)?, body.extra),
        AceBody::ObjectAce(body) => (
            format!("{};{}", guid(body.object_type), guid(body.inherited_object_type)),
            account(&body.sid)?,
            body.extra,
        ),
        AceBody::CompoundAce(body) => (
            ";".to_owned(),
            format!("{};{}", account(&body.client)?, account(&body.server)?),
            Default::default(),
        ),
        _ => (";".to_owned(), String::new(), ace.body.bytes()),
    };
    // Conditions and claims are not turned back into their source; their bytes are kept.
    let extra = match extra.iter().any(|byte| *byte != 0) {
        true => format!(";(#{})", Value::Bytes(extra.to_vec())),
        false => String::new(),
    };
    let ty = TYPES
        .iter()
        .find(|(ty, _)| *ty == ace.r#type)
        .map_or_else(|| format!("{:#x}", ace.r#type.0), |(_, name)| (*name).to_owned());
    let rights = match (ace.r#type, FullRights(ace.mask.0)) {
        (AceType::INTEGRITY_LABEL, _) => letters(ace.mask.0, &LABEL_RIGHTS),
        (_, FullRights::ALL) => "FA".to_owned(),
        (_, FullRights::READ) => "FR".to_owned(),
        (_, FullRights::WRITE) => "FW".to_owned(),
        (_, FullRights::EXECUTE) => "FX".to_owned(),
        _ => letters(ace.mask.0, &RIGHTS),
    };
    Ok(format!("({ty};{};{rights};{guids};{who}{extra})", letters(ace.flags.0.into(), &FLAGS)))
}

/// The letters of all bits, or the number in hex if any bit has none.
fn letters(bits: u32, known: &[(u32, &str)]) -> String {
    let set = known.iter().filter(|(bit, _)| bits & bit != 0);
    match set.clone().map(|(bit, _)| bit).sum::<u32>() == bits {
        true => set.map(|(_, letters)| *letters).collect(),
        false => format!("{bits:#x}"),
    }
}
