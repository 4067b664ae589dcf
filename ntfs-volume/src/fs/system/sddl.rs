//! Writes a security descriptor in the Security Descriptor Definition Language, as Windows does.

use ntfs_structs::{
    Ace, AceBody, AceType, Acl, Damage, DescriptorControl as Control, FlagSet, FullRights, Guid,
    SDDL_ACE_FLAGS, SDDL_ACE_TYPES, SDDL_FULL_RIGHTS, SDDL_LABEL_RIGHTS, SDDL_RIGHTS, SDDL_SIDS,
    SecurityDescriptor, Sid, Value,
};

type Table = &'static [(&'static str, &'static str)];

fn look_up(table: Table, key: &str) -> Option<&'static str> {
    table.binary_search_by_key(&key, |(own, _)| own).ok().map(|index| table[index].1)
}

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
    let authority = match u32::try_from(sid.authority) {
        Ok(small) => small.to_string(),
        Err(_) => format!("{:#014x}", sid.authority),
    };
    Ok(format!("S-{}-{authority}{}", sid.revision, numbers.collect::<Result<String, Damage>>()?))
}

fn account(sid: &Sid) -> Result<String, Damage> {
    let text = sid_text(sid)?;
    Ok(look_up(SDDL_SIDS, &text).map_or(text, str::to_owned))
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
    let extra = if extra.iter().any(|byte| *byte != 0) {
        format!(";(#{})", Value::Bytes(extra.to_vec()))
    } else {
        String::new()
    };
    let ty = look_up(SDDL_ACE_TYPES, &ace.r#type.to_string())
        .map_or_else(|| format!("{:#x}", ace.r#type.0), str::to_owned);
    let rights = match look_up(SDDL_FULL_RIGHTS, &FullRights(ace.mask.0).to_string()) {
        _ if ace.r#type == AceType::INTEGRITY_LABEL => letters(ace.mask.named(), SDDL_LABEL_RIGHTS),
        Some(full) => full.to_owned(),
        None => letters(ace.mask.named(), SDDL_RIGHTS),
    };
    Ok(format!(
        "({ty};{};{rights};{guids};{who}{extra})",
        letters(ace.flags.named(), SDDL_ACE_FLAGS)
    ))
}

/// The letters of all bits, or the number in hex if any bit has none.
fn letters(flags: FlagSet, table: Table) -> String {
    let all: Option<String> = flags.names().map(|name| look_up(table, &name)).collect();
    all.unwrap_or_else(|| format!("{:#x}", flags.bits()))
}
